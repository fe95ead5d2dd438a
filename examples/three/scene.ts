import { float, hash, output, screenCoordinate, uniform, vec3, vec4 } from 'three/tsl';
import * as THREE from 'three/webgpu';

export interface NoisyScene {
  scene: THREE.Scene;
  camera: THREE.Camera;
  advance(seconds: number): void;
}

/** Its materials add white noise of this deviation to their colour, in place of a path tracer's. */
export function createScene(aspect: number, sigma: number): NoisyScene {
  const seed = uniform(0);
  const random = (draw: number): THREE.Node<'float'> =>
    hash(screenCoordinate.x.floor().add(screenCoordinate.y.floor().mul(1024)).mul(9).add(seed).add(draw));
  const grain = (first: number): THREE.Node<'float'> =>
    random(first)
      .add(random(first + 1))
      .add(random(first + 2))
      .sub(1.5)
      .mul(float(2 * sigma));
  // The target holds display values, so that the noise is even from black to white.
  const noisy = vec4(
    output.rgb
      .max(0)
      .pow(1 / 2.2)
      .add(vec3(grain(0), grain(3), grain(6))),
    1,
  );
  const mesh = (geometry: THREE.BufferGeometry, color: number, side: THREE.Side = THREE.FrontSide): THREE.Mesh =>
    new THREE.Mesh(geometry, new THREE.MeshPhongNodeMaterial({ color, side, shininess: 60, outputNode: noisy }));

  const knot = mesh(new THREE.TorusKnotGeometry(0.8, 0.26, 128, 16), 0xff8a50);
  const moons = new THREE.Group();
  [0x6cc7ff, 0x7ee0a3, 0xffd166].forEach((colour, at) => {
    const moon = mesh(new THREE.IcosahedronGeometry(0.34), colour);
    moon.position.setFromCylindricalCoords(1.9, (2 * Math.PI * at) / 3, -0.5);
    moons.add(moon);
  });
  const room = mesh(new THREE.BoxGeometry(9, 6, 12), 0x66738c, THREE.BackSide);
  room.position.y = 1.3;
  const lamp = new THREE.PointLight(0xffffff, 45);
  lamp.position.set(2, 2.5, 3.5);
  const scene = new THREE.Scene().add(knot, moons, room, lamp, new THREE.AmbientLight(0xffffff, 0.5));
  const camera = new THREE.PerspectiveCamera(45, aspect);
  camera.position.z = 5;
  return {
    scene,
    camera,
    advance(seconds) {
      knot.rotation.set(0.3 * seconds, 0.4 * seconds, 0);
      moons.rotation.y = -0.3 * seconds;
      seed.value = Math.floor(8e6 * Math.random());
    },
  };
}
