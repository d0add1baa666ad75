// A sparse matrix in compressed rows times a vector.
void spmv(int rows, const int *start, const int *column, const float *value, const float *x,
          float *y) {
  for (int row = 0; row < rows; row++) {
    float sum = 0;
    for (int at = start[row]; at < start[row + 1]; at++)
      sum += value[at] * x[column[at]];
    y[row] = sum;
  }
}
