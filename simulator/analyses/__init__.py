"""One module for each kind: case in, result out."""
