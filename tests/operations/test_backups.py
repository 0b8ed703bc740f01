"""Nightly backups rotate, stay out of the data folder, and never fill the disk or cost an older backup for nothing."""

import shutil
import zipfile

import pytest
from click.testing import CliRunner

from shopseek.cli import main
from shopseek.errors import InvalidInput, Unavailable
from shopseek.jobs.backup import SCRATCH_PREFIX
from tests.operations.nights import Nights
from tests.support.shops import Api, open_shop

KETTLE = [{"id": "k", "name": "Steel Kettle"}]


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path / "data", KETTLE)


def back_up(nights):
    nights.shop.runs.run("backup", "server", nights.shop.backups.make)
    nights.skip(days=1)


def test_an_erased_shopper_is_gone_once_the_backups_have_rotated(nights, tmp_path):
    def holding():
        archives = [zipfile.ZipFile(backup.path) for backup in nights.shop.backups.all()]
        return [any(b"ada-7f3a" in archive.read(name) for name in archive.namelist()) for archive in archives]

    api = Api(nights.shop)
    api.admin("POST", "/events", {"events": [{"type": "purchase", "user_id": "ada-7f3a", "product_id": "k"}]})
    back_up(nights)
    api.admin("DELETE", "/users/ada-7f3a")
    back_up(nights)
    back_up(nights)
    assert holding() == [True, False, False]
    back_up(nights)
    assert holding() == [False, False, False]
    assert (tmp_path / "data-backups").stat().st_mode & 0o777 == 0o700


def test_only_its_own_files_are_deleted(tmp_path):
    nights = Nights(tmp_path / "data", KETTLE, backups_kept=1, backup_folder=(folder := tmp_path / "kept"))
    (folder / f"{SCRATCH_PREFIX}killed").mkdir(parents=True)
    (folder / "shopseek-before-upgrade.zip").write_text("mine")
    back_up(nights)
    back_up(nights)
    assert {path.name for path in folder.iterdir()} == {"shopseek-20300108-120000Z.zip", "shopseek-before-upgrade.zip"}


def test_with_little_room_it_stops_with_a_warning_and_keeps_what_it_has(nights, monkeypatch):
    back_up(nights)
    before, usage = nights.shop.backups.all(), shutil.disk_usage("/")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(total=20 * 10**9, free=10**9))
    with pytest.raises(Unavailable, match="so as not to fill the disk"):
        back_up(nights)
    assert [backup.path for backup in before] == list(nights.shop.backups.folder.iterdir())
    assert [warning.code for warning in nights.shop.status.read().warnings][:2] == ["low_disk", "task_failed"]


def test_the_folder_may_not_be_in_the_data_folder(tmp_path):
    with pytest.raises(InvalidInput, match="outside the data folder"):
        open_shop(tmp_path, KETTLE, backup_folder=tmp_path / "backups").backups.make()


def test_a_restored_shop_starts_its_own_schedule(nights, tmp_path):
    def run(data, *arguments):
        assert CliRunner().invoke(main, arguments, env={"SHOPSEEK_DATA": str(tmp_path / data)}).exit_code == 0

    nights.serve(hours=1)
    run("data", "backup")
    run("restored", "restore", str(nights.shop.backups.all()[0].path))
    restored = open_shop(tmp_path / "restored")
    status = restored.status.read()
    assert (status.products, restored.runs.first_seen()) == (1, None)
    assert [task.outcome for task in status.tasks] == ["succeeded", None, None]
