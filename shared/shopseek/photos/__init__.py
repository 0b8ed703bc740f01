"""Search by photo: catalog pictures and shoppers' photos as vectors."""
