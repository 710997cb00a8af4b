from exactbisim.exports.exporting import export as export  # ALIAS
