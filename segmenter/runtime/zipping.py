"""Write ZIP archives that are the same from run to run."""

import io
import zipfile
from collections.abc import Mapping


def zipped(members: Mapping[str, str | bytes], deflated: tuple[str, ...] = ()) -> bytes:
    """Return an undated archive, so that the same members give the same bytes.

    Only members whose names end as one of `deflated` are compressed.
    """
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            method = zipfile.ZIP_DEFLATED if name.endswith(deflated) else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return file.getvalue()
