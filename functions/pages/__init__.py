"""The storefront, the console and the browser client."""
