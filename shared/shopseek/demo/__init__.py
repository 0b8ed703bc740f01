"""A fictional shop to try Shopseek on."""
