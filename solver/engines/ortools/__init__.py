"""The engine `ortools`: OR-Tools' routing model has the last word on every plan."""
