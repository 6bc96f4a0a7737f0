"""What the step 52-heaplang-programs is made of."""
