"""Signed notifications from Shopify and WooCommerce. Each may arrive late, twice or out of order."""
