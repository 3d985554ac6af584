import pytest
from argon2 import PasswordHasher, Type

from gateway.common.passwords import check_new_password, hash_password, is_password_hash, new_password, verify_password


def test_a_hash_verifies_only_its_password():
    hashed = hash_password("contraseña larga")
    assert verify_password(hashed, "contraseña larga".encode())
    assert not verify_password(hashed, b"\xff\x00")


@pytest.mark.parametrize("hashed", ["", "ñ", "$argon2id$", "$argon2id$v=19$m=1,t=0,p=0$AAAA$AAAA"])
def test_a_malformed_hash_verifies_nothing(hashed):
    assert not is_password_hash(hashed) and not verify_password(hashed, b"")


@pytest.mark.parametrize("length", range(8, 14))
def test_any_argon2id_hash_is_recognised(length):
    def hashed(kind):
        return PasswordHasher(1, 16, 2, hash_len=length - 4, salt_len=length, type=kind).hash("x")

    assert is_password_hash(hashed(Type.ID)) and not is_password_hash(hashed(Type.I))


@pytest.mark.parametrize(
    ("password", "accepted"),
    [("x" * 11, False), ("x" * 12, True), ("x" * 256, True), ("x" * 257, False), ("novacopy-secret", False)],
)
def test_new_passwords(password, accepted):
    assert (check_new_password(password) is None) == accepted


def test_generated_passwords_are_accepted_and_differ():
    assert check_new_password(new_password()) is None and new_password() != new_password()
