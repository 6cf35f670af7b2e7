"""What an export adds to CSV, Parquet, GraphML and GEXF, so that an import loses nothing."""

VERSION = "1"

# The first columns of a graph as one table. A row with an id is a node.
STRUCTURE = (":ID", ":LABEL", ":START_ID", ":END_ID", ":TYPE")

# The mark holds the version, and says that the file's ids only link its entities. The type is on a
# column or a key whose strings stand for other values.
PARQUET_MARK = b"tendril.version"
PARQUET_TYPE = b"tendril.type"
XML_NAMESPACE = "urn:tendril:export"
XML_MARK = "tendril:version"
XML_TYPE = "tendril:type"

# The ids of the XML keys for a node's labels and an edge's type.
LABELS_KEY = "labels"
TYPE_KEY = "label"
