"""Read what a browser tab shows."""


def labels(tab, kind=""):
    return sorted(tab.locator(f".node{kind}").all_text_contents())


def boxes(tab, selector):
    return tab.locator(selector).evaluate_all(
        "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"
    )


def tooltip(tab):
    return tab.locator("#tooltip:visible div").all_text_contents()


def drawn_arcs(tab):
    ends = "picture.nodes.flatMap((u) => [...u.out.keys()].map((v) => [u.name, v.name]))"
    return {(int(u), int(v)) for u, v in tab.evaluate(ends)}
