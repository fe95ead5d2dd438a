/* eslint-disable no-control-regex -- Signatures are bytes. */
/** Signatures that are too long for a signal to start with by chance. */
const SIGNATURES =
  /^(\x89PNG\r\n|\xff\xd8\xff(\xdb\0[C\x84]|[\xe0-\xfe]..[!-~]{3})|GIF8[79]a|RIFF....[A-Z]{3}|....ftyp|II[*+]\0...\0|MM\0[*+]\0|BM.{4}\0{4}.{2}\0\0[\f(l|]\0|P[56]\s+(#|\d+\s+\d)|\x93NUMPY|SIMPLE {2}=|v\/1\x01\x02|#\?R[AG]|%PDF-|YUV4MPEG|\x1f\x8b\x08[\0\x08]|\\\x01\0\0\0{8}|.{128}DICM)/s;
/* eslint-enable no-control-regex */

/** Whether bytes are an encoded file, which would be destroyed if it were taken for a signal. */
export const isEncodedFile = (bytes: Uint8Array): boolean =>
  SIGNATURES.test(String.fromCharCode(...bytes.subarray(0, 132)));
