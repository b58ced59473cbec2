"""Sentences and number formats that messages, the terminal, the report and the workbook share."""
