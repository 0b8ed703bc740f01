"""Prometheus metrics for `shopseek serve`. On AWS, CloudWatch has the like, and nothing here is imported."""
