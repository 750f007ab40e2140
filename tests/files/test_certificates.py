"""A company's own authority, against a server on this computer."""

import ssl
import subprocess

import pytest

from crossdrain import InputError
from crossdrain.files.open_data.web import Web
from loopback import serving

NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes")


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Its authority's basic constraints are not critical. The default context is strict, as from Python 3.13."""

    def make(name, *more):
        command = ["openssl", "req", "-x509", *NEW_KEY, "-config", "empty.cnf", "-subj", f"/CN={name}", *more]
        subprocess.run(
            [*command, "-keyout", f"{name}.key", "-out", f"{name}.pem"], check=True, cwd=tmp_path, capture_output=True
        )

    def strict(usual=ssl.create_default_context):
        context = usual()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    (tmp_path / "empty.cnf").write_text("[req]\ndistinguished_name=name\n[name]\n")
    for authority in ("company", "stranger"):
        make(authority, "-addext", "basicConstraints=CA:TRUE")
    make("localhost", "-CA", "company.pem", "-CAkey", "company.key", "-addext", "subjectAltName=DNS:localhost")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "localhost.pem", tmp_path / "localhost.key")
    monkeypatch.setattr(ssl, "create_default_context", strict)
    monkeypatch.setenv("no_proxy", "*")
    with serving(lambda request: request.reply(200, b"tile"), tls) as running:
        yield running


def test_it_is_accepted_once_it_is_named_and_only_for_its_host(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
    assert Web().get(server.url).body == b"tile"
    with pytest.raises(InputError, match=r"mismatch.*Check this computer's clock and the address"):
        Web().get(server.url.replace("localhost", "127.0.0.1"))


def test_an_unknown_authority_is_refused_with_the_cause(server, tmp_path, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    with pytest.raises(InputError, match=r"local issuer.*set the variable SSL_CERT_FILE"):
        Web().get(server.url)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "stranger.pem"))
    with pytest.raises(InputError, match=r"SSL_CERT_FILE names .*stranger\.pem"):
        Web().get(server.url)
