"""Reads a JSON list of texts and prints what each says in the format that the argument names."""
import configparser
import json
import re
import sys
import tomllib
import xml.etree.ElementTree as ElementTree

import yaml


def unique(pairs):
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return dict(pairs)


class Loader(yaml.SafeLoader):
    def construct_mapping(self, node, deep=False):
        unique([(key.value, None) for key, _ in node.value])
        return super().construct_mapping(node, deep)


def read_yaml(text):
    documents = list(yaml.load_all(text, Loader))
    return documents[0] if len(documents) == 1 else documents


def read_json(text):
    bare = re.sub(r'("(?:[^"\\]|\\.)*")|//[^\n]*|/\*.*?\*/', lambda match: match[1] or "", text, flags=re.S)
    return json.loads(bare, object_pairs_hook=unique)


def read_ini(text):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(text)
    return {name: dict(parser[name]) for name in parser.sections()}


def read_element(element):
    """Attributes and children are keys. The children of a `type="list"` are its items."""
    if element.get("type") == "list":
        return [read_element(child) for child in element]
    if element.tag.startswith("text"):
        return element.text or ""
    return unique([*element.attrib.items(), *((child.tag, read_element(child)) for child in element)])


readers = {
    "yaml": read_yaml,
    "json": read_json,
    "toml": tomllib.loads,
    "ini": read_ini,
    "xml": lambda text: read_element(ElementTree.fromstring(text)),
}


def read(text):
    try:
        return readers[sys.argv[1]](text)
    except Exception as error:
        return {"error": str(error)}


json.dump([read(text) for text in json.load(sys.stdin)], sys.stdout, default=lambda value: {"other": str(value)})
