from tests.review.conftest import tab as tab
