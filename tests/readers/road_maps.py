"""Small road maps on the equator, where a step of 0.01 degrees is the same length both ways."""

from tests.readers.samples import osm_xml

STEP_M = 1111.95


def at(north, east):
    return north / 100, 10 + east / 100


def stations(*points):
    return [{"id": f"s{k}", "lat": lat, "lon": lon, "bikes": k % 2} for k, (lat, lon) in enumerate(points, 1)]


def steps(instance):
    return (instance.matrix[1:, 1:] / STEP_M).round(2).tolist()


def restricted_xml(nodes, ways, *restrictions):
    """A restriction is (its tags, from ways, a via node or a list of via ways, to ways). Ways count from 1."""
    relations = []
    for id_, (tags, from_ways, via, to_ways) in enumerate(restrictions, 1):
        members = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        members += [("way", way, role) for role, ids in (("from", from_ways), ("to", to_ways)) for way in ids]
        text = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        text += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in ({"type": "restriction"} | tags).items())
        relations.append(f'<relation id="{id_}">{text}</relation>')
    return osm_xml(nodes, ways).replace("</osm>", "\n".join([*relations, "</osm>"]))
