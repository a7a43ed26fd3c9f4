"""From the numbers in a file to microvolts, contact levels and motion, and back."""
