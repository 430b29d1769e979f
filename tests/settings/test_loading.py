import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaws_stream.errors import InputError
from gaws_stream.settings import load_settings
from gaws_stream.wire.times import format_duration, parse_duration


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("GAWS_")]:
        monkeypatch.delenv(name)


def config(tmp_path, text):
    path = tmp_path / "gaws.yaml"
    path.write_text(text)
    return path


def test_flags_override_the_environment_which_overrides_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("GAWS_CONFIG", str(config(tmp_path, "step: 5m\nwindow: 2d\nalpha: 0.2")))
    monkeypatch.setenv("GAWS_WINDOW", "3d")
    monkeypatch.setenv("GAWS_ALPHA", "0.3")
    settings = load_settings(alpha=0.4, step=None)
    assert (settings.step, settings.window, settings.alpha) == (300, 3 * 86_400, 0.4)


def test_a_fleet_takes_the_shared_settings_that_it_does_not_set(tmp_path):
    settings = load_settings(config(tmp_path, "window: 2d\nfleets:\n  cpu: {step: 5m}"))
    assert (settings.for_fleet("cpu").grid().length, settings.for_fleet("disk").grid().length) == (576, 48)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpah: 0.1", "unknown setting 'alpah'; did you mean alpha"),
        ("alpha: 2", "setting alpha is 2"),
        ("step: soon", "'soon' is not a duration"),
        ("step: 0s", "setting step"),
        ("step: 2d\nwindow: 1d", "shorter than the step"),
        ("step: 1s", "max_steps"),
        ("timezone: Mars/Olympus", "not a time zone"),
        ("timezone: ../etc", "not a time zone"),
        ("bootstrap_servers: http://kafka:9092", "not a broker's address"),
        ("fleets: {cpu: {data_dir: x}}", "fleet 'cpu': unknown setting 'data_dir'"),
        ("security_protocol: SASL_SSL", "needs sasl_username"),
        ("sasl_username: me", "security_protocol is not"),
        ("ssl_ca_file: no-such-file", "ssl_ca_file"),
        ("input_topics: ^gaws.*", "own topic gaws.rejected"),
        ("- a list", "name: value"),
        ("a: [", "line 1: not valid YAML"),
        pytest.param("- " * 2000, "nested too deeply", id="deep YAML"),
        pytest.param("[" * 65 + "]" * 65, "nested too deeply", id="deep brackets"),
        *((f"step: {value}", "does not fit its tag") for value in ("!!bool x", "!!int ''", "!!timestamp x")),
        pytest.param(f"counters: '{'[' * 100_000}'", "nested too deeply", id="deep JSON"),
        pytest.param(f"input_topics: ^{'(' * 2000}", "not a regular expression", id="deep pattern"),
        ("1: 2", "setting 1"),
        ("mutes: [{start: 2026-02-30}]", "a date or a number that cannot be: day"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_settings(config(tmp_path, text))


@pytest.mark.parametrize(
    "text", ["sasl_password: 4242424242", 'sasl_password: "4242424242', "sasl_pasword: 4242424242"]
)
def test_no_message_shows_a_secret(tmp_path, text):
    with pytest.raises(InputError) as caught:
        load_settings(config(tmp_path, text))
    assert "4242424242" not in str(caught.value)


def test_a_misspelt_variable_stops_the_start_but_those_of_kubernetes_do_not(monkeypatch):
    monkeypatch.setenv("GAWS_PORT", "tcp://127.0.0.1:80")
    monkeypatch.setenv("GAWS_HTTP_PORT", "tcp://127.0.0.1:80")
    monkeypatch.setenv("GAWS_CONSOLE_SERVICE_HOST", "127.0.0.1")
    monkeypatch.setenv("GAWS_PORT_80_TCP_PROTO", "tcp")
    assert load_settings().http_port is None
    monkeypatch.setenv("GAWS_WINDWO", "1d")
    with pytest.raises(InputError, match="did you mean GAWS_WINDOW"):
        load_settings()


def test_a_variable_that_is_nested_too_deeply_is_refused(monkeypatch):
    monkeypatch.setenv("GAWS_FLEETS", "[" * 100_000)
    with pytest.raises(InputError, match="nested too deeply"):
        load_settings()


@given(st.integers(0, 10**9))
def test_durations_read_back_as_they_are_written(seconds):
    assert parse_duration(format_duration(seconds)) == seconds
