// The dot product of two integer vectors.
int dot(int n, const int *a, const int *b) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}
