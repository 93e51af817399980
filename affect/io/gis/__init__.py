"""Reading and writing GIS files. Nothing here opens anything but the local file that is named."""
