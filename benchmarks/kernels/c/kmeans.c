// The squared distance between a point and a centre, as in k-means.
float kmeans(int n, const float *point, const float *centre) {
  float sum = 0;
  for (int i = 0; i < n; i++) {
    float difference = point[i] - centre[i];
    sum += difference * difference;
  }
  return sum;
}
