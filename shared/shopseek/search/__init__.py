"""The search pipeline: understand, retrieve, rank, merchandise, respond, log."""
