from leakweb.accounts import reset_password
from leakweb.local.first_password import administrator
from leakweb.local.folder import DataFolder


def test_the_password_is_shown_until_it_is_changed(db, tmp_path):
    folder = DataFolder(tmp_path)
    name, password = administrator(folder)
    assert password
    assert administrator(folder) == (name, password)

    reset_password(name)
    assert administrator(folder) == (name, None)
    assert not list(tmp_path.iterdir())
