"""How work gets done, whatever it is: tasks, deadlines, effort and compiling."""
