"""Order statuses that are not a sale, as the `column_key` of their codes and of common translations."""

from ...files import column_key
from .layout import CANCELLED, RETURNED, Cells, Skipped

_CANCELLED = """cancelled canceled void voided failed expired trash draft checkoutdraft autodraft pendingpayment
    storniert abgebrochen fehlgeschlagen zahlungausstehend annule annulee echouee attentepaiement cancelado fallido
    pendientedepago malsucedido pagamentopendente annullato fallito inattesadipagamento geannuleerd mislukt
    wachtendopbetaling"""
_RETURNED = """refunded refund returned return credit creditnote creditmemo
    ruckerstattet erstattet rembourse remboursee reembolsado rimborsato terugbetaald"""
_REASONS = dict.fromkeys(_CANCELLED.split(), CANCELLED) | dict.fromkeys(_RETURNED.split(), RETURNED)


def status_of(cells: Cells) -> str:
    """WooCommerce's database has `wc-cancelled` where its API has `cancelled`."""
    return column_key(str(cells["status"].value).removeprefix("wc-")) if "status" in cells else ""


def require_sale(cells: Cells) -> None:
    cancelled_at = str(cells["cancelled_at"].value).lower() if "cancelled_at" in cells else "no"
    if cancelled_at not in ("no", "false", "0") and not cancelled_at.startswith("0000-"):
        raise Skipped(CANCELLED)
    if reason := _REASONS.get(status_of(cells)):
        raise Skipped(reason)
