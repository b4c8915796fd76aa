"""GIS and EPANET files, in and out."""
