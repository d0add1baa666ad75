// A bias, then a rectified linear unit.
void relu(int n, float bias, const float *x, float *restrict y) {
  for (int i = 0; i < n; i++) {
    float biased = x[i] + bias;
    y[i] = biased > 0 ? biased : 0;
  }
}
