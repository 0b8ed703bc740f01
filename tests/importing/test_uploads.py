"""`POST /imports` takes `update`, and its job's report has what the command line prints."""

from tests.jobs.test_routes import upload


def test_an_uploaded_update_changes_only_its_columns(api):
    report = upload(api, b"id,name,brand,price\ng,Gnome,Orlo,5\n")["report"]
    assert (report["coverage"]["price"], "a picture" in report["warnings"][0]) == (1, True)
    sheet = b"id,name,price\ng,Gnome,4\nh,Hat,1\n"
    assert upload(api, sheet, dry_run=True)["report"]["cleared"] == {"brand": 1}
    report = upload(api, sheet, update=True)["report"]
    assert (report["created"], report["updated"], report["unmatched"], report["cleared"]) == (0, 1, 1, {})
    assert (api.shop.catalog.get("g").brand, api.shop.catalog.get("g").price) == ("Orlo", 4)
