#!/usr/bin/env bash
# Installs Mesa's software Vulkan driver on Debian 12, as root. Dawn refuses the release's own Mesa 22.
set -euo pipefail
installed=$(dpkg-query -W -f '${Version}' mesa-vulkan-drivers 2>/dev/null || true)
if dpkg --compare-versions "${installed:-0}" ge 25; then exit 0; fi

if ! grep -qrs bookworm-backports /etc/apt/sources.list /etc/apt/sources.list.d; then
  mirror=$(awk '$1 == "URIs:" { print $2; exit }' /etc/apt/sources.list.d/debian.sources)
  echo "deb $mirror bookworm-backports main" >/etc/apt/sources.list.d/bookworm-backports.list
fi
apt-get -qq update
DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends libvulkan1 mesa-vulkan-drivers \
  --target-release bookworm-backports
