"""What all computation stands on: compiling, threads, hashing and progress."""
