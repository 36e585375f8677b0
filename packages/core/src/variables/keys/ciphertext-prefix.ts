/** In a file of its own, as every run looks for it in every setting. */
export const ciphertextPrefix = 'stowline-secret:';
