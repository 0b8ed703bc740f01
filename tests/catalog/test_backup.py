"""A backup taken from a running shop restores to the same shop, and a bad one changes nothing."""

import pytest
from click.testing import CliRunner

from shopseek.cli import main
from tests.support.shops import Api, ids, open_shop


def run(data, *arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), env={"SHOPSEEK_DATA": str(data)})


@pytest.fixture
def backup(api, tmp_path, tmp_path_factory):
    api.admin("PATCH", "/settings", {"synonyms": [{"words": ["chesterfield", "sofa"]}]})
    api.admin("POST", "/events", {"events": [{"type": "purchase", "user_id": "ada", "product_id": "p585"}]})
    file = tmp_path_factory.mktemp("backups") / "shop.zip"
    assert run(tmp_path, "backup", file).exit_code == 0
    return file


def test_a_restored_shop_is_the_same_shop(api, backup, tmp_path):
    restored = backup.with_name("restored")
    assert run(restored, "restore", backup).exit_code == 0
    again = Api(open_shop(restored))
    assert run(restored, "export").stdout == run(tmp_path, "export").stdout != ""
    assert ids(again.search("chesterfeild")) == ["p564"]
    assert "Kestra" in str(again.admin("GET", "/users/ada/profile"))


def test_a_restore_never_overwrites(backup, tmp_path):
    assert "is not empty" in run(tmp_path, "restore", backup).stderr


@pytest.mark.parametrize("damage", [lambda whole: whole[:-100], lambda whole: whole[:500] + bytes(50) + whole[550:]])
def test_a_damaged_backup_is_refused(backup, damage):
    backup.write_bytes(damage(backup.read_bytes()))
    assert "not a whole Shopseek backup" in run(backup.with_name("restored"), "restore", backup).stderr
    assert not any(backup.with_name("restored").iterdir())
