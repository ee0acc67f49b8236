"""What people read: the page, the workbook and their charts."""
