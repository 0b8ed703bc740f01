"""Authorisation. The admin key allows everything; a short-lived shopper token authorises one `user_id`.

A token is a standard JWT (HS256, with `sub` and `exp`), so a shop's backend can mint one in any language.
"""

import hmac
import time
from dataclasses import dataclass

from pydantic import SecretStr

from .errors import Forbidden, Unauthorized
from .settings import Settings

LONGEST_TOKEN_SECONDS = 24 * 3600
_CLOCK_SKEW_SECONDS = 30


def shopper_token(user_id: str, secret: str, lifetime_seconds: int = 3600) -> str:
    """For a shop's backend to hand to a signed-in shopper's browser. `secret` is `SHOPSEEK_TOKEN_SECRET`."""
    import jwt

    return jwt.encode({"sub": user_id, "exp": int(time.time()) + lifetime_seconds}, secret, algorithm="HS256")


def matches(key: SecretStr | None, given: str | None) -> bool:
    """In constant time. A key that is not set matches nothing."""
    return bool(key and given and hmac.compare_digest(key.get_secret_value().encode(), given.encode()))


def is_signed_token(token: str, settings: Settings) -> bool:
    """Whether the shop signed it, even if it has expired. Such a token is no guess at a secret."""
    if not settings.token_secret:
        return False
    import jwt

    try:
        jwt.PyJWS().decode(token, settings.token_secret.get_secret_value(), ["HS256"])
    except jwt.InvalidTokenError:
        return False
    return True


@dataclass(frozen=True)
class Caller:
    settings: Settings
    credential: str | None
    client_ip: str | None = None  # behind a trusted proxy, the address that it forwarded
    user_agent: str | None = None

    @property
    def is_admin(self) -> bool:
        return matches(self.settings.admin_key, self.credential)

    def require_admin(self) -> None:
        if not self.settings.admin_key:
            raise Forbidden("admin routes are closed until SHOPSEEK_ADMIN_KEY is set", "authorization")
        if not self.is_admin:
            raise Unauthorized("send the admin key as `Authorization: Bearer KEY`", "authorization")

    def require_shopper(self, user_id: str | None) -> None:
        """A request with no `user_id` needs no credential."""
        if user_id is not None and not self.is_admin and self._token_subject() != user_id:
            raise Forbidden("the token is for another shopper", "user_id")

    def _token_subject(self) -> str:
        if not self.credential or not self.settings.token_secret:
            raise Unauthorized(
                "naming a shopper needs their token or the admin key in `Authorization: Bearer`", "user_id"
            )
        import jwt

        secret = self.settings.token_secret.get_secret_value()
        try:
            claims = jwt.decode(
                self.credential, secret, ["HS256"], options={"require": ["sub", "exp"]}, leeway=_CLOCK_SKEW_SECONDS
            )
        except jwt.InvalidTokenError as error:
            raise Unauthorized(f"the token is not valid: {error}", "authorization") from None
        if float(claims["exp"]) > time.time() + LONGEST_TOKEN_SECONDS + _CLOCK_SKEW_SECONDS:
            raise Unauthorized("the token must expire within 24 hours", "authorization")
        return str(claims["sub"])
