// C = alpha * A * B + beta * C for square float matrices.
void gemm(int n, float alpha, float beta, const float A[n][n], const float B[n][n],
          float C[restrict n][n]) {
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++)
      C[i][j] *= beta;
    for (int k = 0; k < n; k++)
      for (int j = 0; j < n; j++)
        C[i][j] += alpha * A[i][k] * B[k][j];
  }
}
