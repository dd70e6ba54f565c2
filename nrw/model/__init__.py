"""What every capture should read, given the sheets and the bench. Everything after it asks it."""
