"""What every function shares: the app, its errors, access and logging."""
