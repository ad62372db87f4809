"""The manual's pictures. Each module here lists its `PICTURES`; `make pictures` takes them all."""
