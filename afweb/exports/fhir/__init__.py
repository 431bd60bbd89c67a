"""FHIR R4: the elements of any Bundle, and a recording's report."""
