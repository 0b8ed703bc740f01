"""`/users`: a shopper's profile and their erasure, for that shopper or an admin."""

from fastapi import APIRouter

from shopseek.shoppers.replies import ProfileReply

from ..web.dependencies import TheCaller, TheShop

router = APIRouter(tags=["shoppers"])


@router.get("/users/{id:path}/profile")
def get_profile(id: str, shop: TheShop, caller: TheCaller) -> ProfileReply:
    """An unknown shopper gets an empty profile."""
    caller.require_shopper(id)
    return shop.shoppers.describe(id)


@router.post("/users/{id:path}/profile/rebuild")
def rebuild_profile(id: str, shop: TheShop, caller: TheCaller) -> ProfileReply:
    """Recompute the profile from the shopper's events."""
    caller.require_shopper(id)
    return shop.shoppers.rebuild(id)


@router.delete("/users/{id:path}", status_code=204)
def erase(id: str, shop: TheShop, caller: TheCaller) -> None:
    """Delete the shopper's events, searches and profile, and those of every session that they signed in from."""
    caller.require_shopper(id)
    shop.shoppers.erase(id)
