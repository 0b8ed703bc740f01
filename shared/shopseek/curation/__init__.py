"""What a merchant curates search with: the catalog browser, previews of a draft, diagnoses and suggested fixes."""
