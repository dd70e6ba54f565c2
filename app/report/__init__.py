"""The report and the plots. They are written through `app.exports.export`."""
