"""The HTTP layer: one folder a Lambda function, and `local`, which serves them all from one process."""
