// One stage of a Walsh-Hadamard transform with scaling: short inner loops, as in an FFT.
void butterfly(int blocks, int half, double scale, const double *in, double *restrict out) {
  for (int block = 0; block < blocks; block++) {
    const double *from = in + 2 * half * block;
    double *to = out + 2 * half * block;
    for (int i = 0; i < half; i++) {
      to[i] = scale * (from[i] + from[half + i]);
      to[half + i] = scale * (from[i] - from[half + i]);
    }
  }
}
