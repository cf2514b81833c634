"""The drop-in takes its shortcuts only after it has recognised simpleeval's source."""

module_collection_mode = {"simpleeval": "py"}
