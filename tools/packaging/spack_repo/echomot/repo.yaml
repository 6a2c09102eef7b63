repo:
  namespace: echomot
  api: v2.0
