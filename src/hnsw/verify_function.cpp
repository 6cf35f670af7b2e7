// tendril.verify_vector_index, for indexes on ordinary tables.
#include "hnsw/vector_index.h"
#include "pg/guard.h"

extern "C" {
#include <access/genam.h>
#include <access/xlog.h>
#include <catalog/index.h>
#include <commands/defrem.h>
#include <funcapi.h>
#include <storage/lmgr.h>
#include <utils/acl.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/rls.h>
}

namespace {

// Locks the table before the index, as everyone else does. Raises PostgreSQL errors.
Relation open_checked(Oid index_oid) {
  const Oid table = IndexGetRelation(index_oid, true);
  if (OidIsValid(table)) {
    const AclResult right = pg_class_aclcheck(table, GetUserId(), ACL_SELECT);
    if (right != ACLCHECK_OK || check_enable_rls(table, InvalidOid, true) == RLS_ENABLED) {
      aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(table));
    }
    LockRelationOid(table, AccessShareLock);
  }
  Relation index = index_open(index_oid, AccessShareLock);
  if (index->rd_index->indrelid != table || index->rd_rel->relkind != RELKIND_INDEX ||
      index->rd_rel->relam != get_index_am_oid("tendril_hnsw", false)) {
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
            errmsg("\"%s\" is not a tendril_hnsw index with storage of its own",
                   RelationGetRelationName(index)));
  }
  if (RELATION_IS_OTHER_TEMP(index) || !index->rd_index->indisready ||
      (!RelationIsPermanent(index) && RecoveryInProgress())) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("index \"%s\" cannot be read now", RelationGetRelationName(index)));
  }
  return index;
}

}  // namespace

TENDRIL_FUNCTION(tendril_verify_vector_index) {
  using namespace tendril;
  Relation index = pg::call([&] {
    InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
    return open_checked(PG_GETARG_OID(0));
  });
  const auto* const result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  for (const std::string& message : hnsw::verify(index)) {
    pg::call([&] {
      Datum value = CStringGetTextDatum(message.c_str());
      bool is_null = false;
      tuplestore_putvalues(result->setResult, result->setDesc, &value, &is_null);
    });
  }
  pg::call([index] { index_close(index, AccessShareLock); });
  return 0;
}
