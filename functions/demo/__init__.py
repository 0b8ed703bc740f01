"""What only `shopseek demo` serves. It is no Lambda function."""
