import pytest

from chirpcore.plots.panels import legend_names


@pytest.mark.parametrize(
    ("groups", "shown"),
    [
        (["PG1302_ASAS-SN_DR9", "PG1302_CRTS"], ["ASAS-SN DR9", "CRTS"]),
        (["ZTF_g", "ZTF_r"], ["ZTF_g", "ZTF_r"]),
        (["PS1 g", "ZTF g"], ["PS1 g", "ZTF g"]),
    ],
)
def test_a_legend_names_the_surveys(groups, shown):
    assert legend_names(groups) == shown
