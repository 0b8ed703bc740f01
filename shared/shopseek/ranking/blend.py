"""What each text feature is worth in the default formula's relevance."""

WORDS = {
    "bm25": 0.10,
    "coverage": 0.25,
    "numbers": 0.05,
    "word_order": 0.08,
    "is_kind": 0.08,
    "head_asked": 0.05,
    "body_coverage": 0.08,
    "mentioned": 0.08,
    "use": 0.2,
}
MEANING = {"similarity": 0.2, "consensus": 0.1}
