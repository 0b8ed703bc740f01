"""`/status`."""

from fastapi import APIRouter

from shopseek.operations.replies import Status

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["operations"], dependencies=ADMIN_ONLY)


@router.get("/status")
def read_status(shop: TheShop) -> Status:
    """The latest syncs and nightly tasks, the disk, and warnings that an operator should act on."""
    return shop.status.read()
