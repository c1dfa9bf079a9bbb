/* Embree's side of embree_benchmark.py. Its files and commands are those of crates/geometry/examples/trace.rs. */

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static void require(int condition, const char *what) {
    if (!condition) {
        perror(what);
        exit(1);
    }
}

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static float *read_records(const char *path, size_t floats_each, size_t *count) {
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0, path);
    *count = ftell(file) / (floats_each * sizeof(float));
    rewind(file);
    /* Embree reads a little past the last vertex. */
    float *numbers = calloc(*count * floats_each + 4, sizeof(float));
    require(numbers && fread(numbers, floats_each * sizeof(float), *count, file) == *count, path);
    fclose(file);
    return numbers;
}

static RTCScene build(RTCDevice device, const float *corners, size_t triangles) {
    RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, corners, 0, 12, 3 * triangles);
    unsigned *indices = rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, triangles);
    require(indices != NULL, "Embree's index buffer");
    for (size_t corner = 0; corner < 3 * triangles; corner++) indices[corner] = corner;
    rtcCommitGeometry(mesh);
    RTCScene scene = rtcNewScene(device);
    rtcAttachGeometry(scene, mesh);
    rtcCommitScene(scene);
    return scene;
}

static float trace(RTCScene scene, const float *ray, int any_hit) {
    struct RTCRayHit query;
    query.ray = (struct RTCRay){.org_x = ray[0], .org_y = ray[1], .org_z = ray[2], .dir_x = ray[3],
                                .dir_y = ray[4], .dir_z = ray[5], .tfar = ray[6],  .mask = ~0u};
    query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
#if RTC_VERSION_MAJOR >= 4
    if (any_hit) rtcOccluded1(scene, &query.ray, NULL);
    else rtcIntersect1(scene, &query, NULL);
#else
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    if (any_hit) rtcOccluded1(scene, &context, &query.ray);
    else rtcIntersect1(scene, &context, &query);
#endif
    if (any_hit) return query.ray.tfar < 0 ? 0 : INFINITY;
    return query.hit.geomID == RTC_INVALID_GEOMETRY_ID ? INFINITY : query.ray.tfar;
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fprintf(stderr, "usage: %s TRIANGLES RAYS RESULTS\n", argv[0]);
        return 2;
    }
#if defined(__x86_64__)
    /* Flush subnormal numbers to zero, as Embree's manual asks. */
    _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
    size_t triangle_count, ray_count;
    const float *corners = read_records(argv[1], 9, &triangle_count);
    const float *rays = read_records(argv[2], 7, &ray_count);
    float *distances = calloc(ray_count, sizeof(float));
    RTCDevice device = rtcNewDevice("threads=1");
    require(distances && device, "starting Embree");

    double start = cpu_seconds();
    RTCScene scene = build(device, corners, triangle_count);
    printf("%.9f\n", cpu_seconds() - start);

    char command[32];
    while (fflush(stdout) == 0 && fgets(command, sizeof command, stdin)) {
        int any_hit = strcmp(command, "occluded\n") == 0;
        start = cpu_seconds();
        for (size_t ray = 0; ray < ray_count; ray++) distances[ray] = trace(scene, rays + 7 * ray, any_hit);
        double seconds = cpu_seconds() - start;
        FILE *file = fopen(argv[3], "wb");
        require(file && fwrite(distances, sizeof(float), ray_count, file) == ray_count && fclose(file) == 0, argv[3]);
        printf("%.9f\n", seconds);
    }
    return 0;
}
