"""The guided measurement: its steps, its state and the threads that run it. No Qt."""
