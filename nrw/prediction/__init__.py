"""What a stack of measured or typed layers will do to a beam."""
